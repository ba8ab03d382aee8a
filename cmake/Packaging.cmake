# The manual, `cpack -G DEB`, the source archive, and the target `uninstall`.

set(documents share/doc/gridwire)
install(FILES README.md DESTINATION ${documents})
install(FILES LICENSE DESTINATION ${documents} RENAME copyright)
install(DIRECTORY docs DESTINATION ${documents})
install(DIRECTORY examples DESTINATION "${GRIDWIRE_DATA_FOLDER}")
install(FILES test-captures/tour.pcapng DESTINATION "${GRIDWIRE_DATA_FOLDER}")

add_custom_target(uninstall COMMAND "${CMAKE_COMMAND}" "-DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt"
    -P "${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake" VERBATIM)

# Wireshark loads only plugins that were built for its own release, such as 4.0.
string(REPLACE "." ";" release "${WIRESHARK_RELEASE}")
list(GET release 0 major)
list(GET release 1 minor)
math(EXPR next_minor "${minor} + 1")

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gridwire maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_RELEASE "1+wireshark${WIRESHARK_RELEASE}")
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "wireshark-common (>= ${WIRESHARK_RELEASE}), wireshark-common (<< ${major}.${next_minor}~)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "wireshark | tshark")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "IEC 60870-5-103, Siemens 3964/RK512, PROFIBUS DP and Modbus RTU, with the \
devices\non them; live serial capture and import of logs.")

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME "gridwire-${PROJECT_VERSION}")
# These are regular expressions on whole paths, and the checkout's own may hold any character.
string(REGEX REPLACE "[^A-Za-z0-9/]" "." source "${PROJECT_SOURCE_DIR}")
string(REGEX REPLACE "[^A-Za-z0-9/]" "." binary "${PROJECT_BINARY_DIR}")
set(CPACK_SOURCE_IGNORE_FILES "^${source}/[.]git(/|$)" "^${source}/build" "^${binary}(/|$)")
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
