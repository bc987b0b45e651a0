// Start-up and output for QEMU's mps2-an386, through semihosting and without a C library.

#include "board.h"

enum { SYS_WRITE0 = 0x04, SYS_EXIT = 0x18, EXIT_SUCCESS = 0x20026, EXIT_FAILURE = 0x20023 };

extern uint32_t data_source[], data_start[], data_end[], bss_end[], stack_top[];

int main(void);
void reset(void);

static void semihost(uint32_t operation, uintptr_t argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register uintptr_t r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void board_print(const char *text) { semihost(SYS_WRITE0, (uintptr_t)text); }

bool board_insecure_random(void *state, uint8_t *bytes, size_t size) {
  uint64_t *x = state;
  for (size_t i = 0; i < size; i++) {
    *x = *x * 6364136223846793005u + 1;
    bytes[i] = (uint8_t)(*x >> 56);
  }
  return true;
}

static void fault(void) {
  board_print("hard fault\n");
  semihost(SYS_EXIT, EXIT_FAILURE);
}

void reset(void) {
  // The hard-float ABI lets the compiler use the FPU's registers, so it must be on.
  *(volatile uint32_t *)0xe000ed88 |= 0xfu << 20;
  __asm__ volatile("dsb\n isb" ::: "memory");
  const uint32_t *source = data_source;
  for (uint32_t *word = data_start; word != data_end; word++) *word = *source++;
  for (uint32_t *word = data_end; word != bss_end; word++) *word = 0;
  semihost(SYS_EXIT, main() == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
