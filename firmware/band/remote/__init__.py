"""What a host asks of a band. The loop imports none of this.

A host reaches the installed firmware through `entry` alone. It sends the other modules that it needs as source, so
those work on a blank board too.
"""
