<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-tally">
    <comment>tally archive</comment>
    <generic-icon name="package-x-generic"/>
    <magic priority="60">
      <match type="string" offset="0" value="\x89TLY\r\n\x1a\n"/>
    </magic>
    <glob pattern="*.tly"/>
  </mime-type>
</mime-info>
