/* "Did you mean": the known name that a mistyped word is closest to. */
#ifndef TG_BASE_SUGGEST_H
#define TG_BASE_SUGGEST_H

/* `names` ends with NULL. Case is ignored, and the earlier of two equally near names wins. NULL if none is near. */
const char *TGNearestName(const char *word, const char *const names[]);

#endif
