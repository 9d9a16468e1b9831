foreach(reader array scan table text)
  firn_fuzzer(fuzz_${reader} SOURCES ${reader}_fuzzer.cpp PRIVATE firn_formats)
endforeach()
