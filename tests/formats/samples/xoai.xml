<metadata xmlns="http://www.lyncode.com/xoai">
 <element name="dc">
  <element name="contributor"><element name="author"><element name="none"><field name="value">Müller, Inés</field><field name="authority">virtual::1</field><field name="value">Okafor, Ravi</field><field name="authority">virtual::2</field></element></element></element>
  <element name="title"><element name="none"><field name="value">Tidal flats of the Ría</field></element></element>
  <element name="relation"><element name="journal"><element name="none"><field name="value">Coastal Notes</field></element></element></element>
  <element name="date"><element name="accessioned"><element name="none"><field name="value">2021-01-01T00:00:00Z</field></element></element></element>
  <element name="date"><element name="issued"><element name="none"><field name="value">2019</field></element></element></element>
  <element name="identifier"><element name="doi"><element name="none"><field name="value">10.5555/tide.1</field></element></element></element>
  <element name="identifier"><element name="uri"><element name="none"><field name="value">https://repo.example.org/1</field></element></element></element>
  <element name="description"><element name="abstract"><element name="none"><field name="value">Mud moves with the tide.</field></element></element></element>
  <element name="subject"><element name="none"><field name="value">tides</field></element></element>
  <element name="subject"><element name="other"><element name="none"><field name="value">mud</field></element></element></element>
 </element>
 <element name="person">
  <element name="identifier"><element name="orcid"><element name="none"><field name="value">0000-0001-5109-3700</field><field name="authority">virtual::3</field><field name="value">0000-0002-1825-0097</field><field name="authority">virtual::2</field></element></element></element>
  <element name="affiliation"><element name="name"><element name="none"><field name="value">Lagos Institute</field><field name="authority">virtual::2</field><field name="value">Vigo Marine Lab</field><field name="authority">virtual::1</field></element></element></element>
 </element>
</metadata>
