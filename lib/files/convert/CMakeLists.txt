# libarchive and libzstd are loaded at run time. Only libarchive's headers are needed here.
pkg_check_modules(libarchive REQUIRED QUIET libarchive)
tally_dependency(tally_zlib zlib)

tally_library(tally_convert
  SOURCES
    acl.cc
    compressed_entries.cc
    compressor.cc
    decompress.cc
    entry.cc
    entry_store.cc
    export.cc
    foreign_input.cc
    foreign_reader.cc
    foreign_writer.cc
    hint.cc
    import.cc
    libarchive.cc
    libzstd.cc
    lookahead.cc
    pax.cc
    pax_header.cc
    seven_zip_header.cc
    seven_zip_reader.cc
    tar_headers.cc
    tar_reader.cc
    zip_directory.cc
    zip_reader.cc
  DEPS tally_pack tally_zlib ${CMAKE_DL_LIBS} ${Iconv_LIBRARIES})
target_include_directories(tally_convert SYSTEM PUBLIC ${libarchive_INCLUDE_DIRS})
