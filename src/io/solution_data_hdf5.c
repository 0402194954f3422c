#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "io/hdf5_access.h"
#include "io/solution_data.h"

#if defined(TG_USES_HDF5)
static void ReadString(hid_t attribute, hid_t type, Text *value)
{
  char *string = NULL;

  if (H5Tis_variable_str(type) > 0 && H5Aread(attribute, type, &string) >= 0 && string) TextAppend(value, string);
  H5free_memory(string);
}

static herr_t AddAttribute(hid_t file, const char *name, const H5A_info_t *info, void *context)
{
  SolutionData *data      = context;
  const hid_t   attribute = H5Aopen(file, name, H5P_DEFAULT);
  const hid_t   type = H5Aget_type(attribute), space = H5Aget_space(attribute);
  Text          value = {0};
  double        number;

  (void)info;
  if (H5Sget_simple_extent_npoints(space) == 1) {
    if (H5Tget_class(type) == H5T_STRING) ReadString(attribute, type, &value);
    else if (H5Aread(attribute, H5T_NATIVE_DOUBLE, &number) >= 0) TextPrint(&value, "%.17g", number);
  }
  if (value.length) OptionListSet(&data->attributes, name, TextString(&value));
  TextDestroy(&value);
  H5Sclose(space);
  H5Tclose(type);
  H5Aclose(attribute);
  return 0;
}

static herr_t AddColumn(hid_t file, const char *name, const H5L_info_t *info, void *data)
{
  (void)file;
  if (info->type == H5L_TYPE_HARD) SolutionDataAddColumn(data, name);
  return 0;
}

static bool ReadValues(SolutionData *data, SolutionColumn *column, hid_t dataset, size_t *room, Text *why)
{
  const hid_t space = H5Dget_space(dataset);
  hsize_t     rows  = 0;

  if (H5Sget_simple_extent_ndims(space) == 1) H5Sget_simple_extent_dims(space, &rows, NULL);
  H5Sclose(space);
  if (!rows) return FailQuoting(why, "its dataset ", column->name, " is no list of numbers");
  if (data->row_count && rows != data->row_count) return Fail(why, "its datasets differ in length");
  if (rows > *room) return Fail(why, "it is larger than the limit of %d MiB", MAX_SOLUTION_MIB);
  *room -= rows;
  data->row_count = rows;
  column->values  = malloc(rows * sizeof *column->values);
  if (!column->values) return Fail(why, "there is no memory to read it");
  return H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, column->values) >= 0 ||
         FailQuoting(why, "it is damaged: its dataset ", column->name, " cannot be read as numbers");
}

static bool ReadColumns(SolutionData *data, hid_t file, ColumnChoiceFn *wanted, void *context, Text *why)
{
  size_t room = ((size_t)MAX_SOLUTION_MIB << 20) / sizeof(double);
  bool   ok   = true;

  for (size_t j = 0; ok && j < data->column_count; j++) {
    if (!wanted(data, data->columns[j].name, context)) continue;
    const hid_t dataset = H5Dopen2(file, data->columns[j].name, H5P_DEFAULT);
    ok                  = ReadValues(data, &data->columns[j], dataset, &room, why);
    H5Dclose(dataset);
  }
  return ok;
}

bool SolutionDataReadHdf5(SolutionData *data, const char *path, ColumnChoiceFn *wanted, void *context, Text *why)
{
  if (access(path, R_OK) != 0) return Fail(why, "cannot read it: %s", strerror(errno));

  const hid_t list = Hdf5CreateAccess(), file = H5Fopen(path, H5F_ACC_RDONLY, list);
  H5Pclose(list);
  if (file < 0) return Fail(why, "it is damaged, or no HDF5 file");
  H5Aiterate2(file, H5_INDEX_NAME, H5_ITER_INC, NULL, AddAttribute, data);
  H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, NULL, AddColumn, data);

  const bool ok = SolutionDataCheckVersion(data, why) && (!wanted || ReadColumns(data, file, wanted, context, why));
  H5Fclose(file);
  return ok;
}
#endif
