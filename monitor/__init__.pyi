from .stored.analysis.calls import analyze_ecg as analyze_ecg
from .stored.analysis.calls import analyze_file as analyze_file
from .stored.analysis.calls import analyze_intervals as analyze_intervals
