find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

set(sources)
foreach(name admin analysis data documents run studies web work)
  set(stem ${CMAKE_CURRENT_BINARY_DIR}/firn/v1/${name})
  add_custom_command(
    OUTPUT ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out ${CMAKE_CURRENT_BINARY_DIR}
            --grpc_out ${CMAKE_CURRENT_BINARY_DIR} --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN}
            firn/v1/${name}.proto
    DEPENDS firn/v1/${name}.proto)
  list(APPEND sources ${stem}.pb.cc)
  # Each of these defines the same file-local names.
  set_source_files_properties(${stem}.pb.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  if(NOT name MATCHES "^(data|run)$")
    list(APPEND sources ${stem}.grpc.pb.cc)
  endif()
endforeach()

add_library(firn_proto STATIC ${sources})
target_include_directories(firn_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(firn_proto PUBLIC protobuf::libprotobuf PkgConfig::GRPC)
# Generated code is slow to optimise and gains little from it.
if(NOT FIRN_SANITIZE)
  target_compile_options(firn_proto PRIVATE -O1)
endif()
