# Each run has its own container, so try anything.
#
# Watch the gauge for memory. Ctrl-K changes the limits.
touch /etc/motd
hoard=x
while true; do
    hoard=$hoard$hoard
    echo "${#hoard} bytes"
    sleep 0.1
done
