#include "base/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum { LONGEST_NAME = 80 };

static bool SameLetter(char a, char b) { return tolower((unsigned char)a) == tolower((unsigned char)b); }

static size_t Least(size_t a, size_t b) { return a < b ? a : b; }

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn one word into the other. */
static size_t EditDistance(const char a[], size_t a_length, const char b[], size_t b_length)
{
  size_t rows[3][LONGEST_NAME + 1] = {{0}}; /* a swap looks two rows back */

  for (size_t j = 0; j <= b_length; j++) rows[0][j] = j;
  for (size_t i = 1; i <= a_length; i++) {
    size_t       *row   = rows[i % 3];
    const size_t *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];

    row[0] = i;
    for (size_t j = 1; j <= b_length; j++) {
      const bool swapped = i > 1 && j > 1 && SameLetter(a[i - 1], b[j - 2]) && SameLetter(a[i - 2], b[j - 1]);

      row[j] = Least(Least(above[j], row[j - 1]) + 1, above[j - 1] + !SameLetter(a[i - 1], b[j - 1]));
      if (swapped) row[j] = Least(row[j], two_above[j - 2] + 1);
    }
  }
  return rows[a_length % 3][b_length];
}

const char *TGNearestName(const char *word, const char *const names[])
{
  const size_t length  = strlen(word);
  const char  *nearest = NULL;
  size_t       bound   = 2 + (length > 4) + (length > 11); /* longer words have room for more slips */

  if (length > LONGEST_NAME) return NULL;
  for (const char *const *name = names; *name; name++) {
    const size_t name_length = strlen(*name);
    if (name_length > LONGEST_NAME) continue;

    const size_t distance        = EditDistance(word, length, *name, name_length);
    const bool   shares_a_letter = distance < length || distance < name_length;
    if (distance < bound && shares_a_letter) {
      nearest = *name;
      bound   = distance;
    }
  }
  return nearest;
}
