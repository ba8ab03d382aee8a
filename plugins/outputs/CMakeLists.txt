gridwire_add(
    SOURCES health.c menus.c own-protocols.c report.c report-events.c report-faults.c report-html.c
        report-records.c report-values.c station-tree.c tshark-options.c values-csv.c
    PLAIN plot.c series.c text.c
    REGISTERS gridwire_outputs)

install(DIRECTORY "${PROJECT_SOURCE_DIR}/profile/gridwire" DESTINATION "${GRIDWIRE_PROFILE_FOLDER}")
