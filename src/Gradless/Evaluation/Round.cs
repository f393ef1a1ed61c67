namespace Gradless;

/// <summary>
/// The bookkeeping of one <see cref="PointSet"/> while it is answered. The points that need an evaluation are numbered
/// by slot; the others were answered by the journal, or lie past the budget. Threads may fill different slots at once.
/// </summary>
internal sealed class Round(RunPlan plan)
{
    private readonly int outputs = plan.Outputs;
    private readonly List<int> indexOfSlot = [];
    private State[] states = [];
    private bool slotsAreIndices;

    private enum State : byte
    {
        Open,
        Replayed,
        Evaluated,
        Abandoned,
    }

    public PointSet Points { get; private set; } = new PointList(0);

    public int Slots { get; private set; }

    public int IndexOf(int slot) => slotsAreIndices ? slot : indexOfSlot[slot];

    /// <summary>Where a slot's outputs go.</summary>
    public Span<double> ValuesOf(int slot) => Points.Values.Slice(IndexOf(slot) * outputs, outputs);

    public bool IsOpen(int slot) => states[IndexOf(slot)] == State.Open;

    public void Begin(PointSet points, Replay? replay)
    {
        Points = points;
        points.ReserveValues(outputs);
        int count = points.Count;
        if (states.Length < count)
        {
            states = new State[Math.Max(count, 2 * states.Length)];
        }

        states.AsSpan(0, count).Clear();
        slotsAreIndices = replay is null;
        indexOfSlot.Clear();
        for (int index = 0; replay is not null && index < count; index++)
        {
            if (replay.TryAnswer(points, index, points.Values.Slice(index * outputs, outputs)))
            {
                states[index] = State.Replayed;
            }
            else
            {
                indexOfSlot.Add(index);
            }
        }

        Slots = slotsAreIndices ? count : indexOfSlot.Count;
    }

    public void Limit(int slots) => Slots = Math.Min(Slots, slots);

    public void MarkEvaluated(int slot) => states[IndexOf(slot)] = State.Evaluated;

    /// <summary>Marks a call that was made but gave no answer, because it threw or was cancelled.</summary>
    public void MarkAbandoned(int slot) => states[IndexOf(slot)] = State.Abandoned;

    /// <summary>Turns the answers into the method's values. A point with no answer gets NaN.</summary>
    public Tally Settle()
    {
        Span<double> values = Points.Values;
        ReadOnlySpan<State> known = states.AsSpan(0, Points.Count);
        int calls = 0, failures = 0, unanswered = 0;
        for (int index = 0; index < known.Length; index++)
        {
            State state = known[index];
            Span<double> own = values.Slice(index * outputs, outputs);
            calls += state >= State.Evaluated ? 1 : 0;
            if (state is State.Open or State.Abandoned)
            {
                own.Fill(double.NaN);
                unanswered++;
            }
            else if (!plan.Normalize(own) && state == State.Evaluated)
            {
                failures++;
            }
        }

        return new Tally(calls, failures, unanswered == 0);
    }

    public readonly record struct Tally(int Calls, int Failures, bool IsComplete);
}
