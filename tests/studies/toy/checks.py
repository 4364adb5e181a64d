from bondloom.studies.links import Links

from .settings import ToyStudy


class ToyLinks(Links[ToyStudy]):
    def store(self, study):
        if not self.currency_of(study.index):
            self.unknown("index", study.index, list(self.rulebooks), "an index")
        self.insert("toy_studies", index_id=study.index)
