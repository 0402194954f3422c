#include "app/broadcast.h"

#include <string.h>

void BroadcastText(MPI_Comm comm, int root, Text *text)
{
  int length = (int)text->length;

  MPI_Bcast(&length, 1, MPI_INT, root, comm);
  TextTruncate(text, (size_t)length);
  TextPrint(text, "%*s", length - (int)text->length, "");
  MPI_Bcast(text->data, length, MPI_CHAR, root, comm);
}

void BroadcastOptions(MPI_Comm comm, OptionList *options)
{
  Text packed = {0};

  for (size_t i = 0; i < options->count; i++) {
    TextPrint(&packed, "%s%c%s%c", options->items[i].name, '\0', options->items[i].value, '\0');
  }
  BroadcastText(comm, 0, &packed);
  for (const char *name = packed.data; name < packed.data + packed.length;) {
    const char *value = name + strlen(name) + 1;

    OptionListSet(options, name, value);
    name = value + strlen(value) + 1;
  }
  TextDestroy(&packed);
}
