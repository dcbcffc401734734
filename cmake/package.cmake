# `cmake --install` and `cpack`.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(config_folder "${CMAKE_INSTALL_LIBDIR}/cmake/haply")

install(TARGETS haply_command)
install(TARGETS haply EXPORT haplyTargets)
install(DIRECTORY include/haply TYPE INCLUDE)
install(EXPORT haplyTargets NAMESPACE haply:: DESTINATION "${config_folder}")
write_basic_package_version_file(haplyConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/haplyConfig.cmake cmake/dependencies.cmake "${PROJECT_BINARY_DIR}/haplyConfigVersion.cmake"
        DESTINATION "${config_folder}")
install(FILES docs/haply.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES LICENSE README.md TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The haply project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libedit2, graphviz")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libgmp-dev, liblbfgs-dev, libpugixml-dev, libsqlite3-dev, libtbb-dev, zlib1g-dev")
include(CPack)
