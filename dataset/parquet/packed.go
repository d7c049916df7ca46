package parquet

// Integers are packed in runs or in blocks of differences. The library's decoders
// believe the counts and bit widths that they find, so these are walked first.

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/rle"
)

// maxPadding bounds the unused values that a writer fills its last run or block with.
const maxPadding = 1 << 16

// cutRuns returns the runs that hold count values of so many bits. A run is one
// value repeated, or groups of eight different ones.
func cutRuns(data []byte, count, bits int) ([]byte, error) {
	at := 0
	for left := int64(count); left > 0; {
		header, n := binary.Uvarint(data[at:])
		if n <= 0 || header>>1 == 0 || header>>1 > uint64(left+maxPadding) {
			return nil, errValues
		}
		values, size := int64(header>>1), int64(bits+7)/8
		if header&1 == 1 {
			values, size = 8*values, values*int64(bits)
		}
		if values > left+maxPadding || size > int64(len(data)-at-n) {
			return nil, errValues
		}
		left, at = left-values, at+n+int(size)
	}
	return data[:at], nil
}

// decodeBits gives each of count bits a byte.
func decodeBits(buffer, data []byte, count int) ([]byte, error) {
	runs, err := cutRuns(data, count, 1)
	if err != nil {
		return nil, err
	}
	bits, err := (&rle.Encoding{BitWidth: 1}).DecodeLevels(resize(buffer, count), runs)
	if err != nil || bytes.Count(bits[:count], []byte{0})+bytes.Count(bits[:count], []byte{1}) != count {
		return nil, errValues
	}
	return bits[:count], nil
}

// decodePlaces reads count places in a dictionary of so many entries.
func decodePlaces(buffer []int32, data []byte, count, entries int) ([]int32, error) {
	if count == 0 {
		return buffer[:0], nil
	}
	if len(data) == 0 || data[0] > 32 {
		return nil, errValues
	}
	bits := int(data[0])
	runs, err := cutRuns(data[1:], count, bits)
	if err != nil {
		return nil, err
	}
	places, err := (&rle.Encoding{BitWidth: bits}).DecodeInt32(resize(buffer, count), runs)
	if err != nil {
		return nil, errValues
	}
	if slices.ContainsFunc(places[:count], func(place int32) bool { return uint32(place) >= uint32(entries) }) {
		return nil, damaged("a page refers to a value that its dictionary lacks")
	}
	return places[:count], nil
}

// cutDeltas cuts off count integers of so many bits. After a header with the first
// come blocks: the least difference, the bit width of each miniblock, and those.
func cutDeltas(data []byte, count, bits int) (deltas, rest []byte, err error) {
	rest = data
	varint := func() uint64 {
		v, n := binary.Uvarint(rest)
		if n <= 0 {
			err = errValues
			return 0
		}
		rest = rest[n:]
		return v
	}
	blockLength, miniblocks, total, _ := varint(), varint(), varint(), varint()
	if err != nil || total != uint64(count) || blockLength > maxPadding || miniblocks == 0 || miniblocks > blockLength || blockLength%(32*miniblocks) != 0 {
		return nil, nil, errValues
	}
	miniblockLength := int(blockLength / miniblocks)
	for left := count - 1; left > 0; {
		varint()
		if err != nil || len(rest) < int(miniblocks) {
			return nil, nil, errValues
		}
		widths := rest[:miniblocks]
		rest = rest[miniblocks:]
		for ; len(widths) > 0 && left > 0; widths, left = widths[1:], left-miniblockLength {
			width := int(widths[0])
			if width > bits || 8*int64(len(rest)) < int64(width*min(left, miniblockLength)) {
				return nil, nil, errValues
			}
			rest = rest[min(width*miniblockLength/8, len(rest)):] // the last may lack its padding
		}
	}
	return data[:len(data)-len(rest)], rest, nil
}

func decodeDeltaLengths(buffer []int32, data []byte, count int) (lengths []int32, rest []byte, err error) {
	deltas, rest, err := cutDeltas(data, count, 32)
	if err != nil {
		return nil, nil, err
	}
	lengths, err = new(delta.BinaryPackedEncoding).DecodeInt32(buffer, deltas)
	if err != nil {
		return nil, nil, errValues
	}
	return lengths, rest, nil
}

func decodeDeltaWords(buffer []int64, data []byte, count int) ([]int64, error) {
	deltas, _, err := cutDeltas(data, count, 64)
	if err != nil {
		return nil, err
	}
	words, err := new(delta.BinaryPackedEncoding).DecodeInt64(buffer, deltas)
	if err != nil {
		return nil, errValues
	}
	return words, nil
}
