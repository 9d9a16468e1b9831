firn_library(firn_storage
  SOURCES aggregates.cpp aims.cpp arrays.cpp backlog.cpp browse.cpp database.cpp imports.cpp members.cpp ownership.cpp
          piecewise.cpp place.cpp query_guard.cpp queue.cpp review.cpp runs.cpp schema.cpp store.cpp studies.cpp tokens.cpp
          user_query.cpp
  PUBLIC firn_common
  PRIVATE SQLite::SQLite3)
firn_plumbing(firn_storage)
