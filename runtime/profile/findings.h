/* What a watch has found, as members of the statistics' file. docs/profiles.md has their form. */
#ifndef SIMLOOM_PROFILE_FINDINGS_H
#define SIMLOOM_PROFILE_FINDINGS_H

#include <jansson.h>

#include "profile/tables.h"
#include "profile/trees.h"

/* The watch must be settled. These give NULL, or note it in the pool, if memory is short. */
json_t *sl_findings(struct sl_watch *watch);
json_t *sl_findings_of_tree(const struct sl_tree *tree);
json_t *sl_findings_of_table(struct sl_watch *watch, struct sl_address_table *table);

/* Writes the most telling of FINDINGS, for the report. */
void sl_findings_report(FILE *out, json_t *findings);

#endif
