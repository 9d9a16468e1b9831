"""What the tests of figures, reports and exports share."""
import csv
import xml.etree.ElementTree as ElementTree

import numpy
from harness import Lab

NOTCHES = '''size = "32 mm"
loading = "quasi-static"
notch_half_length = ["1 mm", "2 mm", "4 mm", "6 mm"]
alpha = [0, 0.5]
[[fit]]
law = "irwin"
models = ["own: Kc ~ 1; a0 ~ alpha"]
'''
# Markup or syntax in gnuplot, HTML, XML, printf, a shell, a path and a spreadsheet.
AWKWARD = "=a_b^2 `echo x` @m \\' \"q\" %s{c} <i>&#x41;/../é"


def notches_lab(tmp_path_factory):
    """A lab whose store has the finished study 'notches'. For a fixture of a whole module."""
    lab = Lab(tmp_path_factory.mktemp("notches").resolve())
    lab.run("run", lab.study("notches", NOTCHES, "realizations = 4"), "--threads", 1)
    yield lab
    lab.close()


def rows_of(file):
    with open(file, newline="") as stream:
        return list(csv.DictReader(stream))


def column(rows, name):
    return numpy.array([float(row[name]) for row in rows])


def svg_texts(svg):
    """Each piece of text in an SVG, which must be well-formed."""
    texts = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(text.itertext()).strip().replace("\u200b", "") for text in texts]


def read_vti(file):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(file))
    reader.Update()
    image = reader.GetOutput()
    data = image.GetPointData()
    arrays = {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)) for i in range(data.GetNumberOfArrays())}
    return image, arrays
