firn_library(firn_formats
  SOURCES array.cpp block.cpp csv.cpp header.cpp message.cpp npy.cpp number.cpp output.cpp png.cpp
          points.cpp row_looks.cpp rules.cpp sections.cpp separator.cpp sheet.cpp split.cpp statistic.cpp summary_rows.cpp table.cpp
          text.cpp text_array.cpp unzip.cpp vtk.cpp workbook.cpp worksheet.cpp xml.cpp
          number_format.cpp number_type.cpp unpack.cpp scan/headers.cpp scan/raw.cpp scan/slices.cpp scan/tiff.cpp
          scan/tiff_description.cpp scan/volume.cpp
  PRIVATE firn_common ICU::i18n ICU::uc LibArchive::LibArchive PkgConfig::MAGIC PNG::PNG
          pugixml::pugixml TIFF::TIFF ZLIB::ZLIB)
