# Which directory may use which. Targets.cmake checks every link against this table, and CheckIncludes.cmake every
# #include. A directory belongs to the longest name that it begins with.
set(solver model/solver/body model/solver/material model/solver/engine model/solver/linear model/solver/observe
           model/solver/loading)
set(FIRN_LAYERS common common/laws common/rpc common/threads proto formats formats/study storage model model/field
                model/solver ${solver} model/parameters model/specimens model/runs client server worker)

set(FIRN_BELOW_common)
set(FIRN_BELOW_proto)
set(FIRN_BELOW_common/laws common)
set(FIRN_BELOW_common/rpc common proto)
set(FIRN_BELOW_formats common)
set(FIRN_BELOW_storage common)
# These two are installed, and link nothing of common/. Its threads/ has only headers.
set(FIRN_BELOW_model/field common/threads)
# Each folder of the solver may use those before it.
set(FIRN_BELOW_model/solver common/threads)
foreach(folder ${solver})
  set(FIRN_BELOW_${folder} ${FIRN_BELOW_model/solver})
  list(APPEND FIRN_BELOW_model/solver ${folder})
endforeach()
set(FIRN_BELOW_model/parameters common model/field)
set(FIRN_BELOW_model/specimens common model/field ${solver} model/parameters)
set(FIRN_BELOW_model/runs ${FIRN_BELOW_model/specimens} model/specimens)
set(FIRN_BELOW_model ${FIRN_BELOW_model/runs} model/runs model/solver)
set(FIRN_BELOW_formats/study common common/rpc proto model model/field model/parameters model/runs)
set(libraries common/laws common/rpc proto formats formats/study model ${FIRN_BELOW_model})
set(FIRN_BELOW_client ${libraries})
set(FIRN_BELOW_worker ${libraries})
set(FIRN_BELOW_server ${libraries} storage)

# Outside libraries count as the layer that wraps them.
set(FIRN_OUTSIDE_proto "^(firn/v1/|google/protobuf/|grpc|protobuf::|PkgConfig::GRPC)")
set(FIRN_OUTSIDE_storage "^(sqlite3\\.h|SQLite::)")

# The layer of a header or a directory, given from the project's root, or of an outside library; empty for none.
function(firn_layer_of name result)
  set(found "")
  foreach(layer ${FIRN_LAYERS})
    if("${name}/" MATCHES "^${layer}/" OR (DEFINED FIRN_OUTSIDE_${layer} AND name MATCHES "${FIRN_OUTSIDE_${layer}}"))
      set(found ${layer})
    endif()
  endforeach()
  set(${result} "${found}" PARENT_SCOPE)
endfunction()

# `what` completes the message, such as "server/core.cpp includes worker/job.hpp".
function(firn_require_arrow from to what)
  if(from AND to AND NOT from STREQUAL to AND NOT to IN_LIST FIRN_BELOW_${from})
    message(SEND_ERROR "${what}, but ${from}/ may not use ${to}/. Move what they share to a library under both; "
                       "cmake/Layers.cmake lists what each directory may use.")
  endif()
endfunction()
