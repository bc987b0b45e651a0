/* Answers each line of standard input with GMP or Nettle, as the workers of the benchmark do. */

#include <stdio.h>
#include <string.h>

#include <gmp.h>
#include <nettle/bignum.h>

/* Reads a base, an exponent and a modulus, and prints the power, all in hexadecimal. */
static int powers(void)
{
    mpz_t base, exponent, modulus, power;
    mpz_inits(base, exponent, modulus, power, NULL);
    while (mpz_inp_str(base, stdin, 16) && mpz_inp_str(exponent, stdin, 16) &&
           mpz_inp_str(modulus, stdin, 16)) {
        mpz_powm(power, base, exponent, modulus);
        gmp_printf("%Zx\n", power);
    }
    return 0;
}

static void draw(void *source, size_t length, uint8_t *bytes)
{
    if (fread(bytes, 1, length, source) != length)
        perror("/dev/urandom");
}

/* Reads a size in bits, and prints a proven prime of that size. */
static int primes(void)
{
    FILE *source = fopen("/dev/urandom", "rb");
    unsigned bits;
    mpz_t prime;
    mpz_init(prime);
    while (source && scanf("%u", &bits) == 1) {
        nettle_random_prime(prime, bits, 0, source, draw, NULL, NULL);
        gmp_printf("%Zd\n", prime);
    }
    return !source;
}

int main(int count, char **arguments)
{
    return count == 2 && strcmp(arguments[1], "powers") == 0 ? powers() : primes();
}
