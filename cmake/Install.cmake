# Three components: "programs", "python", and "libraries" with the CMake package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME programs)
set(share ${CMAKE_INSTALL_DATADIR})
set(guides ${share}/doc/firn)
set(staged ${PROJECT_BINARY_DIR}/staged)
find_program(GZIP_PROGRAM gzip REQUIRED)

install(TARGETS firn firn-server firn-worker)
foreach(program firn firn-server firn-worker)
  # Each program writes its own page, so the pages cannot fall behind.
  install(CODE "
    file(MAKE_DIRECTORY \"${staged}\")
    execute_process(COMMAND \"$<TARGET_FILE:${program}>\" --manual COMMAND \"${GZIP_PROGRAM}\" -9n
                    OUTPUT_FILE \"${staged}/${program}.1.gz\" COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${staged}/${program}.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES deploy/completion/firn.bash DESTINATION ${share}/bash-completion/completions RENAME ${program})
  install(FILES deploy/completion/firn.fish DESTINATION ${share}/fish/vendor_completions.d RENAME ${program}.fish)
endforeach()
install(FILES deploy/completion/firn.zsh DESTINATION ${share}/zsh/vendor-completions RENAME _firn)

# The units name their programs without a path: systemd looks in /usr/local/bin and /usr/bin.
install(FILES deploy/systemd/firn-server.service deploy/systemd/firn-worker.service DESTINATION lib/systemd/system)
install(FILES deploy/systemd/server.toml deploy/systemd/worker.env deploy/slurm/worker.sbatch DESTINATION ${share}/firn)
install(DIRECTORY docs examples DESTINATION ${guides}
        PATTERN firn-store EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE)
install(FILES README.md DESTINATION ${guides} OPTIONAL)
install(FILES LICENSE DESTINATION ${guides} RENAME copyright)
install(DIRECTORY proto/firn DESTINATION ${share}/firn/proto)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME python)
install(DIRECTORY ${PROJECT_BINARY_DIR}/python/firn DESTINATION lib/python3/dist-packages PATTERN __pycache__ EXCLUDE)
install(FILES LICENSE DESTINATION ${share}/doc/python3-firn RENAME copyright)

# An installed header is a promise, so each is listed by name.
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME libraries)
set(include ${CMAKE_INSTALL_INCLUDEDIR}/firn)
foreach(header tensile_test body curve damage engine sample simd stencil)
  install(FILES worker/solver/${header}.hpp DESTINATION ${include}/worker/solver)
endforeach()
# These need no layer in between, only the path that they were released under.
foreach(header correlation estimate gaussian_field grid map marginal)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS model/field/${header}.hpp)
  file(READ model/field/${header}.hpp text)
  string(REPLACE "#include \"model/" "#include \"worker/" text "${text}")
  file(CONFIGURE OUTPUT ${staged}/include/worker/field/${header}.hpp CONTENT "@text@" @ONLY)
  install(FILES ${staged}/include/worker/field/${header}.hpp DESTINATION ${include}/worker/field)
endforeach()
set_target_properties(firn_installed_solver PROPERTIES EXPORT_NAME solver)
set_target_properties(firn_field PROPERTIES EXPORT_NAME field)
foreach(library firn_installed_solver firn_field)
  target_compile_features(${library} INTERFACE $<INSTALL_INTERFACE:cxx_std_20>)
  install(TARGETS ${library} EXPORT Firn INCLUDES DESTINATION ${include})
  # Users build only the target firn before they install, and no program links the installed solver.
  add_dependencies(firn ${library})
endforeach()

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/Firn)
install(EXPORT Firn NAMESPACE Firn:: FILE FirnTargets.cmake DESTINATION ${package})
write_basic_package_version_file(${staged}/FirnConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/FirnConfig.cmake ${staged}/FirnConfigVersion.cmake DESTINATION ${package})
install(FILES LICENSE DESTINATION ${share}/doc/libfirn-dev RENAME copyright)
