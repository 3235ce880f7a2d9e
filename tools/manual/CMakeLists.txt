# What is installed beside the programs: file types, man pages and completions.

install(FILES tally.magic DESTINATION ${CMAKE_INSTALL_DATADIR}/file/magic RENAME tally)
install(FILES tally.xml DESTINATION ${CMAKE_INSTALL_DATADIR}/mime/packages)

if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(STATUS "No man pages or completions: make-manual cannot run here")
  return()
endif()

find_package(CLI11 REQUIRED)
add_executable(make-manual
  completions.cc
  describe_lab.cc
  describe_tally.cc
  main.cc
  man_pages.cc
  text.cc)
target_link_libraries(make-manual PRIVATE tally_cli tally_lab_cli CLI11::CLI11)
target_compile_definitions(make-manual PRIVATE TALLY_VERSION="${PROJECT_VERSION}")
target_compile_options(make-manual PRIVATE -O0)

set(manual ${PROJECT_BINARY_DIR}/manual)
file(GLOB templates templates/*.in)
add_custom_command(OUTPUT ${manual}/made
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${manual}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${manual}/man1
  COMMAND make-manual ${CMAKE_CURRENT_SOURCE_DIR}/templates ${manual}
  COMMAND ${CMAKE_COMMAND} -E touch ${manual}/made
  DEPENDS make-manual ${templates}
  COMMENT "Making the man pages and completions"
  VERBATIM)
add_custom_target(tally_manual ALL DEPENDS ${manual}/made)

install(DIRECTORY ${manual}/man1 TYPE MAN)
install(FILES ${manual}/tally.bash
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME tally)
install(FILES ${manual}/tally.fish
        DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
# Debian's zsh reads site-functions under /usr/local, but not under /usr. The
# prefix is known only when installing.
install(CODE "
  set(folder site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES \"/usr/?$\" AND EXISTS /etc/debian_version)
    set(folder vendor-completions)
  endif()
  cmake_path(APPEND CMAKE_INSTALL_PREFIX \"${CMAKE_INSTALL_DATADIR}\" zsh \${folder}
             OUTPUT_VARIABLE folder)
  file(INSTALL DESTINATION \"\${folder}\" TYPE FILE RENAME _tally FILES \"${manual}/tally.zsh\")
")
