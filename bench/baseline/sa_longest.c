// The suffix-array baseline: libdivsufsort, then one PLCP pass.
// Prints the length of the longest repeated byte string in a file.
#include <divsufsort.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  FILE *in = argc == 2 ? fopen(argv[1], "rb") : NULL;
  if (!in) {
    fputs("usage: sa_longest FILE\n", stderr);
    return 2;
  }
  fseek(in, 0, SEEK_END);
  long n = ftell(in);
  rewind(in);
  sauchar_t *text = malloc(n);
  saidx_t *order = malloc(n * sizeof *order);
  saidx_t *before = malloc(n * sizeof *before);
  if (!text || !order || !before || fread(text, 1, n, in) != (size_t)n ||
      divsufsort(text, order, n) != 0) {
    fputs("sa_longest: cannot index the file\n", stderr);
    return 1;
  }
  for (long rank = 0; rank < n; rank++)
    before[order[rank]] = rank ? order[rank - 1] : -1;
  long longest = 0, shared = 0;
  for (long i = 0; i < n; i++) {
    long j = before[i];
    if (j < 0) {
      shared = 0;
      continue;
    }
    while (i + shared < n && j + shared < n && text[i + shared] == text[j + shared])
      shared++;
    if (shared > longest) longest = shared;
    if (shared) shared--;
  }
  printf("%ld\n", longest);
  return 0;
}
