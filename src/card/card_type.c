#include "dexc/card/card_type.h"

const char *card_type_key(const struct card_type *type)
{
    return type ? type->key : "folder";
}
