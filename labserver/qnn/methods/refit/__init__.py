"""Training that refits the machine's model to every state that it measures.

fitting -> recovery, search -> method
"""
