"""The zip file that a workbook is. Parts that are not edited are copied byte for byte."""

from __future__ import annotations

import io
import posixpath
import zipfile
from urllib.parse import unquote

from swingxl.headless.markup import Document, Element, tag

_CONTENT_TYPES = "[Content_Types].xml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


class Package:
    def __init__(self, content: bytes) -> None:
        # Part names ignore case, so they are looked up in lower case.
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self._members = {
                info.filename.lower(): (info, archive.read(info)) for info in archive.infolist()
            }
        self._documents: dict[str, Document] = {}
        self.main = self.related("", "officeDocument")[0]

    def content(self, part: str) -> bytes:
        return self._members[part.lower()][1]

    def document(self, part: str) -> Document:
        if part.lower() not in self._documents:
            self._documents[part.lower()] = Document(self.content(part))
        return self._documents[part.lower()]

    def links(self, part: str) -> list[tuple[Element, str]]:
        """Each relationship of `part`, with the part that it points to."""
        if _links_of(part).lower() not in self._members:
            return []
        folder = "/" + posixpath.dirname(part)
        return [
            (link, posixpath.normpath(posixpath.join(folder, unquote(link.get("Target"))))[1:])
            for link in self.document(_links_of(part)).root.children
        ]

    def related(self, part: str, kind: str) -> list[str]:
        return [
            target
            for link, target in self.links(part)
            if link.get("Type").endswith(f"/{kind}") and target.lower() in self._members
        ]

    def parts_of_type(self, content_type: str) -> list[str]:
        overrides = self.document(_CONTENT_TYPES).root.all("Override")
        parts = [o.get("PartName")[1:] for o in overrides if o.get("ContentType") == content_type]
        return [part for part in parts if part.lower() in self._members]

    def add(self, name: str, kind: str) -> str:
        """Add `name`.xml, with an empty root of that name, beside the main part."""
        file_name, main = f"{name}.xml", self.document(self.main).root
        part = posixpath.join(posixpath.dirname(self.main), file_name)
        root = tag(name, {"xmlns": main.get(f"xmlns:{main.prefix}".rstrip(":"))})
        self._members[part.lower()] = zipfile.ZipInfo(part), (_DECLARATION + root).encode()
        types, links = self.document(_CONTENT_TYPES), self.document(_links_of(self.main))
        if all(
            entry.get("PartName").lower() != f"/{part}".lower() for entry in types.root.children
        ):
            content_type = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"
            entry = {"PartName": f"/{part}", "ContentType": content_type}
            types.insert(types.root, tag(types.root.prefix + "Override", entry))
        if all(target.lower() != part.lower() for _, target in self.links(self.main)):
            sheet = next(k for k in links.root.children if k.get("Type").endswith("/worksheet"))
            link_type = sheet.get("Type").removesuffix("worksheet") + kind
            entry = {"Id": f"rIdSwing{kind}", "Type": link_type, "Target": file_name}
            links.insert(links.root, tag(sheet.tag, entry))
        return part

    def drop_calculation_chain(self) -> None:
        """Excel rebuilds a missing one, but repairs a file in which it lists a plain cell."""
        for part in self.related(self.main, "calcChain"):
            del self._members[part.lower()]
            types = self.document(_CONTENT_TYPES)
            for entry in types.root.children:
                if entry.get("PartName").lower() == f"/{part}".lower():
                    types.replace(entry, "")
            for link, target in self.links(self.main):
                if target == part:
                    self.document(_links_of(self.main)).replace(link, "")

    def saved(self) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for key, (original, content) in self._members.items():
                document = self._documents.get(key)
                info = zipfile.ZipInfo(original.filename, original.date_time)
                info.create_system = 0  # the same bytes on every platform
                edited = document.edited() if document and document.changed else content
                archive.writestr(info, edited, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()


def _links_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
