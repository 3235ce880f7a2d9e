# libarchive is loaded at run time, so only its headers are needed here.
pkg_check_modules(libarchive REQUIRED QUIET libarchive)
tally_dependency(tally_zlib zlib)

tally_library(tally_convert
  SOURCES
    acl.cc
    decompress.cc
    entry.cc
    export.cc
    foreign_reader.cc
    foreign_writer.cc
    import.cc
    libarchive.cc
    pax.cc
    pax_header.cc
  DEPS tally_pack tally_zlib ${CMAKE_DL_LIBS})
target_include_directories(tally_convert SYSTEM PUBLIC ${libarchive_INCLUDE_DIRS})
