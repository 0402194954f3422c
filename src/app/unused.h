/* Parameters that no formula names. A misspelt one would leave in force the value that it was meant to override. */
#ifndef TG_APP_UNUSED_H
#define TG_APP_UNUSED_H

#include "app/console.h"
#include "app/study.h"

void WarnOfUnusedParameters(const Study *study, Console *console);

#endif
