# Each folder depends only on those above it.
add_subdirectory(base)
add_subdirectory(io)
add_subdirectory(sort)
add_subdirectory(segment)
add_subdirectory(archive)
add_subdirectory(write)
add_subdirectory(recover)
add_subdirectory(merge)
add_subdirectory(files)
add_subdirectory(convert)
add_subdirectory(pattern)
add_subdirectory(lines)
add_subdirectory(search)
add_subdirectory(query)

# The papers' coders. The archiver does not link them.
add_subdirectory(lab)
