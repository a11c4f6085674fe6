"""`arrays.py` in C, which documents it. Before an array's first number stand its room, at -2, and its length, at -1."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport fabs
from libc.string cimport memcmp, memcpy, memmove

ctypedef long long Int
ctypedef unsigned long long Bits
ctypedef bint Flag
ctypedef Int* Ints
ctypedef Ints* Rows

cdef enum:
    COMPILED = 1
    HEADER = 2
    SHORT = 16  # so few numbers are sorted by insertion
    LARGEST_BLOCK = 65536  # a pool's blocks double up to so many numbers

cdef Int[HEADER] empty_header = [0, 0]
cdef Ints EMPTY = &empty_header[0] + HEADER


cdef inline Int length(void* array) noexcept:
    return (<Ints>array)[-1]


cdef inline Int spare_room(void* array) noexcept:
    return (<Ints>array)[-2] - (<Ints>array)[-1]


cdef inline void shorten(void* array, Int count) noexcept:
    if count < length(array):
        (<Ints>array)[-1] = count


cdef int refuse_more() except -1:
    raise IndexError("an array has no room left")


cdef inline Int lengthen(void* array, Int more) except -1:
    """Returns the length before."""
    if spare_room(array) < more:
        refuse_more()
    (<Ints>array)[-1] += more
    return length(array) - more


cdef inline int push(Ints array, Int value) except -1:
    array[lengthen(array, 1)] = value


cdef inline int push_row(Rows rows, Ints row) except -1:
    rows[lengthen(rows, 1)] = row


cdef int extend(Ints array, Ints more) except -1:
    memcpy(array + lengthen(array, length(more)), more, length(more) * sizeof(Int))


cdef int insert(Ints array, Int index, Int value) except -1:
    memmove(array + index + 1, array + index, (lengthen(array, 1) - index) * sizeof(Int))
    array[index] = value


cdef inline Int pop(Ints array, Int index) noexcept:
    cdef Int value = array[index]
    array[-1] -= 1
    if index < length(array):
        memmove(array + index, array + index + 1, (length(array) - index) * sizeof(Int))
    return value


cdef list as_list(Ints array):
    return [value for value in array[:length(array)]]


cdef inline bint are_equal(Ints first, Ints second) noexcept:
    return length(first) == length(second) and not memcmp(first, second, length(first) * sizeof(Int))


cdef inline Int bisect_right(Ints array, Int value, Int begin, Int end) noexcept:
    cdef Int half, count = end - begin
    while count > 1:  # with no branch to mispredict
        half = count >> 1
        begin += half if array[begin + half - 1] <= value else 0
        count -= half
    return begin + (count > 0 and array[begin] <= value)


cdef inline Int bisect_left(Ints array, Int value, Int begin, Int end) noexcept:
    return bisect_right(array, value - 1, begin, end)


cdef inline Int truncated(double value) noexcept:
    return <Int>value


cdef inline Int power_of_two(Int exponent) noexcept:
    return <Int>1 << exponent


cdef bint product_is_less(Int a, Int b, Int c, Int d) except -1:
    if fabs(<double>a * b) < 4e18 and fabs(<double>c * d) < 4e18:
        return a * b < c * d
    return <object>a * <object>b < <object>c * <object>d


cdef struct Keyed:
    Int first
    Int second
    Int index


cdef inline bint precedes(Keyed* a, Keyed* b, Rows rows) noexcept:
    """With `rows`, the first key is a row's first number, and the rest of the row breaks a tie."""
    cdef Int place
    if a.first != b.first:
        return a.first < b.first
    if rows != NULL:
        for place in range(1, min(a.second, b.second)):
            if rows[a.index][place] != rows[b.index][place]:
                return rows[a.index][place] < rows[b.index][place]
    return a.second < b.second


cdef void merge_sort(Keyed* items, Keyed* spare, Int count, Rows rows) noexcept:
    cdef Int left, right, place, half = count >> 1
    cdef Keyed item
    if count <= SHORT:
        for right in range(1, count):
            item, place = items[right], right
            while place and precedes(&item, &items[place - 1], rows):
                items[place] = items[place - 1]
                place -= 1
            items[place] = item
        return
    merge_sort(items, spare, half, rows)
    merge_sort(items + half, spare, count - half, rows)
    memcpy(spare, items, half * sizeof(Keyed))
    left, right = 0, half
    while left < half:
        place = left + right - half
        if right < count and precedes(&items[right], &spare[left], rows):
            items[place] = items[right]
            right += 1
        else:
            items[place] = spare[left]
            left += 1


cdef int sort_descending(Ints array) except -1:
    cdef Int index, place, value, count = length(array)
    if count > 4 * SHORT:
        pool = Pool()
        before, order = pool.kept(array), pool.order(array, array)
        for index in range(count):
            array[count - 1 - index] = before[order[index]]
        return 0
    for index in range(1, count):
        value, place = array[index], index
        while place and array[place - 1] < value:
            array[place] = array[place - 1]
            place -= 1
        array[place] = value


cdef int sort(Ints array) except -1:
    cdef Int index, last = length(array) - 1
    sort_descending(array)
    for index in range(length(array) >> 1):
        array[index], array[last - index] = array[last - index], array[index]


cdef int sort_from(Ints array, Int first) except -1:
    cdef Int index, place
    pool = Pool()
    rest = pool.cut(array, first, length(array))
    sort(rest)
    for index in range(length(rest) - 1, -1, -1):
        place = bisect_right(array, rest[index], 0, first)
        memmove(array + place + index + 1, array + place, (first - place) * sizeof(Int))
        array[place + index], first = rest[index], place


cdef void* allocate(size_t size) except NULL:
    cdef void* memory = PyMem_Malloc(size)
    if memory == NULL:
        raise MemoryError
    return memory


cdef void free_blocks(Ints block) noexcept:
    cdef Ints earlier
    while block != NULL:
        earlier = (<Rows>block)[0]
        PyMem_Free(block)
        block = earlier


cdef bytes as_bytes(Ints array):
    """Seven bits to a byte, whose eighth says that more follow. A number's sign is its lowest bit."""
    cdef Int size = 0
    cdef Bits rest
    pool = Pool()
    cdef unsigned char* data = <unsigned char*>pool.ints(2 * length(array))
    for value in array[:length(array)]:
        rest = <Bits>value << 1 ^ <Bits>(value >> 63)
        while rest > 127:
            data[size], size, rest = rest | 128, size + 1, rest >> 7
        data[size], size = rest, size + 1
    return data[:size]


cdef class Pool:
    cdef Ints block  # begins with the address of the block before it
    cdef Int block_size, block_used

    def __dealloc__(self):
        free_blocks(self.block)

    @cython.final
    cdef int reserve(self, Int numbers, Int arrays) except -1:
        cdef Int size = numbers + HEADER * arrays
        cdef Ints block
        if self.block_used + size > self.block_size:
            size = max(size + 1, min(2 * self.block_size, LARGEST_BLOCK))
            block = <Ints>allocate(size * sizeof(Int))
            (<Rows>block)[0] = self.block
            self.block, self.block_size, self.block_used = block, size, 1

    @cython.final
    cdef void clear(self) noexcept:
        if self.block != NULL:
            free_blocks((<Rows>self.block)[0])
            (<Rows>self.block)[0] = NULL
            self.block_used = 1

    @cython.final
    cdef Ints ints(self, Int room) except NULL:
        self.reserve(room, 1)
        cdef Ints array = self.block + self.block_used + HEADER
        self.block_used += room + HEADER
        array[-2], array[-1] = room, 0
        return array

    @cython.final
    cdef Rows rows(self, Int room) except NULL:
        return <Rows>self.ints(room)

    @cython.final
    cdef Ints filled(self, Int count, Int value) except NULL:
        array = self.ints(count)
        array[-1] = count
        for index in range(count):
            array[index] = value
        return array

    @cython.final
    cdef Rows empty_rows(self, Int count, Int room) except NULL:
        rows = self.rows(room)
        for _ in range(count):
            push_row(rows, EMPTY)
        return rows

    @cython.final
    cdef Ints of(self, values) except NULL:
        cdef list listed = list(values)
        array = self.ints(len(listed))
        for value in listed:
            push(array, value)
        return array

    @cython.final
    cdef Ints from_bytes(self, bytes packed) except NULL:
        cdef Bits value = 0, byte
        cdef Int shift = 0, count = 0
        cdef const unsigned char* data = packed
        array = self.ints(len(packed))
        for byte in data[:len(packed)]:
            value, shift = value | (byte & 127) << shift, shift + 7
            if byte < 128:
                array[count], count, value, shift = <Int>(value >> 1) ^ -<Int>(value & 1), count + 1, 0, 0
        array[-1] = count
        return array

    @cython.final
    cdef Ints kept(self, Ints array) except NULL:
        return self.cut(array, 0, length(array)) if length(array) else EMPTY

    @cython.final
    cdef Ints cut(self, Ints array, Int begin, Int end) except NULL:
        copy = self.ints(end - begin)
        copy[-1] = end - begin
        memcpy(copy, array + begin, (end - begin) * sizeof(Int))
        return copy

    @cython.final
    cdef Ints grown(self, Ints array, Int more) except NULL:
        if spare_room(array) >= more:
            return array
        copy = self.ints(2 * length(array) + more)
        extend(copy, array)
        return copy

    @cython.final
    cdef Rows grown_rows(self, Rows rows, Int more) except NULL:
        return <Rows>self.grown(<Ints>rows, more)

    @cython.final
    cdef Ints merged(self, Ints first, Ints second) except NULL:
        cdef Int left = 0, right = 0, count = length(first) + length(second)
        both = self.ints(count)
        both[-1] = count
        for index in range(count):
            if right == length(second) or (left < length(first) and first[left] >= second[right]):
                both[index] = first[left]
                left += 1
            else:
                both[index] = second[right]
                right += 1
        return both

    @cython.final
    cdef Ints order(self, Ints first, Ints second) except NULL:
        return self.sorted_indices(length(first), first, second, NULL)

    @cython.final
    cdef Ints order_of_rows(self, Rows rows) except NULL:
        return self.sorted_indices(length(rows), NULL, NULL, rows)

    @cython.final
    cdef Ints sorted_indices(self, Int count, Ints first, Ints second, Rows rows) except NULL:
        order = self.filled(count, 0)
        if count < 2:
            return order
        items = <Keyed*>allocate((count + (count >> 1)) * sizeof(Keyed))
        for index in range(count):
            if rows == NULL:
                items[index] = Keyed(first[index], second[index], index)
            else:
                items[index] = Keyed(rows[index][0] if length(rows[index]) else -2**62, length(rows[index]), index)
        merge_sort(items, items + count, count, rows)
        for index in range(count):
            order[index] = items[index].index
        PyMem_Free(items)
        return order


@cython.final
cdef class PairNumbers(Pool):
    """A hash table with linear probing. An entry's index is its number plus 1, and 0 where it is free."""

    cdef Keyed* table
    cdef Int count, mask

    cdef Int number_of(self, Int first, Int second) except -1:
        if 2 * self.count >= self.mask:
            self.enlarge()
        entry = self.find(first, second)
        if not entry.index:
            self.count += 1
            entry[0] = Keyed(first, second, self.count)
        return entry.index - 1

    cdef inline Keyed* find(self, Int first, Int second) noexcept:
        cdef Int slot = (<Bits>first * 0x9E3779B97F4A7C15ULL + <Bits>second * 0xC2B2AE3D27D4EB4FULL) >> 36 & self.mask
        while self.table[slot].index and (self.table[slot].first != first or self.table[slot].second != second):
            slot = slot + 1 & self.mask
        return &self.table[slot]

    cdef int enlarge(self) except -1:
        cdef Keyed* old = self.table
        cdef Int size = self.mask + 1 if self.mask else 0
        self.mask = max(4 * size, SHORT) - 1
        self.table = <Keyed*>self.filled(3 * (self.mask + 1), 0)
        for slot in range(size):
            if old[slot].index:
                self.find(old[slot].first, old[slot].second)[0] = old[slot]


@cython.final
cdef class SubsetSums(Pool):
    cdef Bits* sets
    cdef Int words  # in one set

    cdef int compute(self, Ints sizes, Int capacity) except -1:
        cdef Int index, word, whole, bits
        self.clear()
        self.words = (capacity >> 6) + 1
        self.sets = <Bits*>self.filled((length(sizes) + 1) * self.words, 0)
        self.sets[length(sizes) * self.words] = 1
        for index in range(length(sizes) - 1, -1, -1):
            reached, before = self.sets + index * self.words, self.sets + (index + 1) * self.words
            memcpy(reached, before, self.words * sizeof(Bits))
            whole, bits = sizes[index] >> 6, sizes[index] & 63
            for word in range(whole, self.words):
                reached[word] |= before[word - whole] << bits
                if bits and word > whole:
                    reached[word] |= before[word - whole - 1] >> 64 - bits

    cdef inline Int reaches(self, Int index, Int total) noexcept:
        return self.sets[index * self.words + (total >> 6)] >> (total & 63) & 1

    cdef Int largest_below(self, Int total) noexcept:
        total -= 1
        while total >= 0 and not self.reaches(0, total):
            total -= 1
        return total
