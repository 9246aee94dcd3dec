#!/bin/bash
# Makes the sample archives in this folder, with 7-Zip (7zz), GNU tar and the usual compressors.
set -eu
out=$(realpath "$(dirname "$0")")
rm -f "$out"/*.7z "$out"/*.zip "$out"/*.tar
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

# Each member holds its own name 20 times, a line each.
member() {
  for name; do
    for _ in $(seq 20); do echo "$name"; done > "$name"
    touch -d @1700000000 "$name"
  done
}
add() {
  member "$2"
  7zz a -bso0 "${@:3}" "$out/$1" "$2"
}

for method in Copy LZMA LZMA2 BZip2 Deflate Deflate64 PPMd; do add methods.7z $method -m0=$method -mhc=off; done
add methods.7z BCJ -mf=BCJ -mhc=off
add methods.7z secret -pheslo -mhc=off
add methods.7z BCJ2 -mf=BCJ2 -mhc=off
add methods.7z last -mhc=off
for method in Copy Deflate Deflate64 BZip2 LZMA XZ PPMd; do add methods.zip $method -mm=$method; done
add methods.zip secret -pheslo
add methods.zip last
add hidden.7z secret -pheslo -mhe=on
add one.7z dump.xml

mkdir -p spisy/prázdná
member spisy/a spisy/řeč spisy/z
chmod 750 spisy/z
: > spisy/empty
ln -s a spisy/link
7zz a -bso0 -snl "$out/solid.7z" spisy

member gz xz lzma zst
gzip -n gz; xz -0 xz; lzma -0 lzma; zstd -q zst
tar -b1 --owner=0 --group=0 -cf "$out/nested.tar" gz.gz xz.xz lzma.lzma zst.zst -C "$out" one.7z

for at in 0 9 20; do echo part | dd of=holes bs=1K seek=$at conv=notrunc status=none; done
sparse() { tar -b1 -S --hole-detection=raw --owner=0 --group=0 "$@" -c holes; }
{ sparse -H gnu; sparse -H pax --sparse-version=1.0; } > "$out/sparse.tar"
