# cmake -DNAME=symbol -DFOLDER=path -DFILES=a|b -DENDING=.ode -DOUTPUT=file.c -P Embed.cmake
# Writes the files as a C array of embedded_file, each named by its path in the folder, less ENDING.
string(REPLACE "|" ";" FILES "${FILES}")
set(source "#include \"base/embedded.h\"\nconst embedded_file ${NAME}[] = {\n")
foreach(file IN LISTS FILES)
  file(RELATIVE_PATH name "${FOLDER}" "${file}")
  string(REPLACE "${ENDING}" "" name "${name}")
  file(READ "${file}" bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND source "{\"${name}\", \"${bytes}\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "${source}{0, 0}};\n")
