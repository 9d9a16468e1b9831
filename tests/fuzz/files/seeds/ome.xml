<OME><Image><Pixels SizeC="1" SizeZ="2" SizeT="1" PhysicalSizeX="2" PhysicalSizeXUnit="nm"><Channel SamplesPerPixel="1"/></Pixels></Image></OME>
