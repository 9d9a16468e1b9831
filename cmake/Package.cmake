# The Debian packages, which scripts/package makes.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Firn maintainers <maintainers@users.noreply.firn.example>")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME firn)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PROGRAMS_DESCRIPTION
    "Firn runs sweeps of fracture simulations on one machine or many, keeps the\nresults and fits laws to them. This package has the command, the server and\nthe worker.")
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)
# Beyond the libraries: the server draws figures with gnuplot, and postinst adds a user.
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_DEPENDS "gnuplot-nox | gnuplot-qt | gnuplot-x11, fonts-dejavu-core, passwd")
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SUGGESTS "bash-completion, ocl-icd-libopencl1, slurm-client")
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_CONTROL_EXTRA postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PROGRAMS_PACKAGE_CONTROL_EXTRA PREPEND ${PROJECT_SOURCE_DIR}/deploy/debian/)

set(CPACK_DEBIAN_LIBRARIES_PACKAGE_NAME libfirn-dev)
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARIES_DESCRIPTION
    "This package has Firn's solver and random fields as static C++ libraries, with\ntheir headers and a CMake package.")
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_DEPENDS "libfmt-dev, libhwy-dev, pkg-config")

set(CPACK_DEBIAN_PYTHON_PACKAGE_NAME python3-firn)
set(CPACK_DEBIAN_PYTHON_PACKAGE_SECTION python)
set(CPACK_DEBIAN_PYTHON_PACKAGE_ARCHITECTURE all)
set(CPACK_DEBIAN_PYTHON_DESCRIPTION
    "This package runs Firn's studies from Python and Jupyter, and gives their\nresults as DataFrames. A local store needs the package firn too.")
set(CPACK_DEBIAN_PYTHON_PACKAGE_DEPENDS
    "python3 (>= 3.10), python3-grpcio, python3-protobuf (>= 3.21), python3-numpy, python3-pandas, python3-tqdm")
set(CPACK_DEBIAN_PYTHON_PACKAGE_RECOMMENDS firn)

set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
