# cmake -DNAME=symbol -DFILES=a|b -DPART=NAME|NAME_WE -DOUTPUT=file.c -P Embed.cmake
# Writes the files as a C array of embedded_file.
string(REPLACE "|" ";" FILES "${FILES}")
set(source "#include \"base/embedded.h\"\nconst embedded_file ${NAME}[] = {\n")
foreach(file IN LISTS FILES)
  get_filename_component(name "${file}" ${PART})
  file(READ "${file}" bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND source "{\"${name}\", \"${bytes}\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "${source}{0, 0}};\n")
