firn_library(firn_formats
  SOURCES array.cpp block.cpp csv.cpp header.cpp message.cpp npy.cpp number.cpp output.cpp png.cpp
          separator.cpp sheet.cpp split.cpp table.cpp text.cpp text_array.cpp vtk.cpp
  PRIVATE fmt::fmt PNG::PNG)
