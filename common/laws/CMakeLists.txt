# The server fits the laws, and the client offers them by name.
firn_library(firn_laws SOURCES law.cpp law_table.cpp PRIVATE firn_common)
firn_numerical(firn_laws)
