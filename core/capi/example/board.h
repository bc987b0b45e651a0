// What the example needs of its board.

#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void board_print(const char *text);

// FOR DEMONSTRATION ONLY: a fixed sequence, with a uint64_t as its `state`. On a real board, read
// the hardware generator here, and return false if its health tests fail.
bool board_insecure_random(void *state, uint8_t *bytes, size_t size);

#endif
