firn_test(formats_test
  SOURCES npy_test.cpp number_format_test.cpp output_test.cpp png_test.cpp scan_headers_test.cpp
          summary_rows_test.cpp table_test.cpp text_array_test.cpp text_test.cpp
  PRIVATE firn_formats fmt::fmt PNG::PNG)
