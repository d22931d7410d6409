"""Works out the daily reports' figures, and stores each version of a closed day's."""
