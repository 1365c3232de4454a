/* The rows of streams as results, for the forms that hold no attributes: keys, a picture, a count.
 */
#pragma once

#include "pipeline/dataset/dataset.h"
#include "pipeline/results/results.h"

/* For a dataset that has had its last block. The keys are those that build would give. */
bool results_of_dataset(struct results *results, struct dataset *dataset, struct error *error);
