# Load against opening, computed and measured. Its arguments are the two tables and the picture to write.
set terminal pngcairo size 1260, 400 font "sans,12"
set output ARG3
set datafile separator comma
set datafile missing NaN
set multiplot layout 1, 3
set xrange [0:0.12]
set xtics 0.04
set xlabel "Opening (mm)"
set ylabel "Load (N)"
set key bottom right reverse Left samplen 2
set style line 1 linecolor "#0072b2" linewidth 2.5
set style line 2 linecolor "#d55e00" linewidth 2.5
set style line 3 linecolor "black" linewidth 2
set style line 4 linecolor "#009e73" linewidth 2.5
set style arrow 1 heads size screen 0.006, 90 fixed linestyle 3

curve(study, height) = strcol(1) eq "concrete-".study && $2 == height ? $4 : NaN
band(beam) = strcol(1) eq beam ? $3 : NaN

set title "Beam A"
set yrange [0:1300]
plot ARG1 using 3:(curve("untuned", 50)) with lines linestyle 1 title "untuned", \
     ARG1 using 3:(curve("predicted", 50)) with lines linestyle 2 title "G set on its peak", \
     ARG1 using 3:(curve("from-curve", 50)) with lines linestyle 4 title "all set on its curve", \
     ARG2 using 2:(band("A")):(0):($4 - $3) with vectors arrowstyle 1 title "measured"

set title "Beam B"
set key bottom center
set yrange [0:5800]
plot ARG1 using 3:(curve("untuned", 100)) with lines linestyle 1 title "untuned", \
     ARG1 using 3:(curve("predicted", 100)) with lines linestyle 2 title "from A's peak", \
     ARG1 using 3:(curve("from-curve", 100)) with lines linestyle 4 title "from A's curve", \
     4496 with lines linestyle 3 dashtype 2 title "measured peak"

set title "Beam C"
set key bottom right
plot ARG1 using 3:(curve("untuned", 80)) with lines linestyle 1 title "untuned", \
     ARG2 using 2:(band("C")):(0):($4 - $3) with vectors arrowstyle 1 title "measured"
unset multiplot
