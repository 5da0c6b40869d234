<dim:dim xmlns:dim="http://www.dspace.org/xmlns/dspace/dim">
 <dim:field mdschema="dc" element="contributor" qualifier="advisor" authority="0000-0001-5109-3700">Stranger, Sam</dim:field>
 <dim:field mdschema="dc" element="contributor" qualifier="author" authority="0a1b">Müller, Inés</dim:field>
 <dim:field mdschema="dc" element="contributor" qualifier="author" authority="0000-0002-1825-0097">Okafor, Ravi</dim:field>
 <dim:field mdschema="oairecerif" element="author" qualifier="affiliation">Vigo Marine Lab</dim:field>
 <dim:field mdschema="oairecerif" element="author" qualifier="affiliation">Lagos Institute</dim:field>
 <dim:field mdschema="dc" element="title">Tidal flats of the Ría</dim:field>
 <dim:field mdschema="dc" element="relation" qualifier="journal">Coastal Notes</dim:field>
 <dim:field mdschema="dc" element="date" qualifier="accessioned">2021-01-01T00:00:00Z</dim:field>
 <dim:field mdschema="dc" element="date" qualifier="issued">2019</dim:field>
 <dim:field mdschema="dc" element="identifier" qualifier="doi">10.5555/tide.1</dim:field>
 <dim:field mdschema="dc" element="identifier" qualifier="uri">https://repo.example.org/1</dim:field>
 <dim:field mdschema="dc" element="description" qualifier="abstract">Mud moves with the tide.</dim:field>
 <dim:field mdschema="dc" element="subject">tides</dim:field>
 <dim:field mdschema="dc" element="subject" qualifier="other">mud</dim:field>
</dim:dim>
