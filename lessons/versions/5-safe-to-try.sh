# Each run has a container of its own, so a class can try anything.
#
# Watch the gauge for memory. Ctrl-K changes the limits.
touch /etc/motd
hoard=x
while true; do
    hoard=$hoard$hoard
    echo "${#hoard} bytes"
    sleep 0.1
done
