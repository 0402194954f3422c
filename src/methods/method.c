#include "methods/method.h"

const char *const TGAlgorithmNames[] = {"direct", "1", "2", NULL};
const char *const TGStorageNames[]   = {"auto", "full", "stream", NULL};

const char TGNotAskedFor[] = "the settings do not ask for it";
