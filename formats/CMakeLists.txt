firn_library(firn_formats
  SOURCES array.cpp block.cpp csv.cpp header.cpp message.cpp npy.cpp number.cpp output.cpp png.cpp points.cpp
          row_looks.cpp rules.cpp separator.cpp sheet.cpp split.cpp statistic.cpp summary_rows.cpp table.cpp
          text.cpp text_array.cpp unzip.cpp vtk.cpp workbook.cpp worksheet.cpp xml.cpp
  PRIVATE firn_common LibArchive::LibArchive PNG::PNG pugixml::pugixml)
