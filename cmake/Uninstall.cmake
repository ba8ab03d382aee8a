# Removes the files that the last `cmake --install` listed in MANIFEST, and our own folders once they are empty.

if(NOT EXISTS "${MANIFEST}")
    message(FATAL_ERROR "Nothing was installed from this build folder.")
endif()

file(STRINGS "${MANIFEST}" files ENCODING UTF-8)
foreach(file ${files})
    set(file "$ENV{DESTDIR}${file}")
    message(STATUS "Removing: ${file}")
    file(REMOVE "${file}")
    if(EXISTS "${file}" OR IS_SYMLINK "${file}")
        message(SEND_ERROR "Could not remove ${file}. It may need root.")
    endif()

    get_filename_component(folder "${file}" DIRECTORY)
    file(GLOB left "${folder}/*")
    while(NOT left AND folder MATCHES "/gridwire(/docs|/examples)?$")
        file(REMOVE_RECURSE "${folder}")
        get_filename_component(folder "${folder}" DIRECTORY)
        file(GLOB left "${folder}/*")
    endwhile()
endforeach()
