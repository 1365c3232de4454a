#include "formats/core/plain_number.h"

#define FIFTH 0xcccccccccccccccdU /* 5 times it is 1, modulo 2^64 */
#define FIFTH_4 (FIFTH * FIFTH * FIFTH * FIFTH)
#define FOUR_FROM(first) (first), (first)*FIFTH, (first)*FIFTH *FIFTH, (first)*FIFTH *FIFTH *FIFTH

const uint64_t INVERSES_OF_FIVES[16] = {FOUR_FROM(1U), FOUR_FROM(FIFTH_4),
                                        FOUR_FROM(FIFTH_4 *FIFTH_4),
                                        FOUR_FROM(FIFTH_4 *FIFTH_4 *FIFTH_4)};
