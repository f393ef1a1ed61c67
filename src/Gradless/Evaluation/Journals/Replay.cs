using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>
/// Answers points from a journal's records. It looks them up by their bits, since records stand in the order in which they finished.
/// A record since the last restart answers once, as it did in the recorded run. An older one answers whenever it is asked for.
/// </summary>
internal sealed class Replay
{
    private const int None = -1;

    /// <summary>Earlier samples are held to 128 MB of values.</summary>
    private const int MostEarlierValues = 1 << 24;

    private readonly JournalContents recorded;
    private readonly RunPlan plan;
    private readonly Dictionary<double[], int> firstRecordAt;
    private readonly int[] nextRecordAtSamePoint;
    private readonly double[] asked;
    private int restartIndex;

    public Replay(JournalContents recorded, RunPlan plan)
    {
        this.recorded = recorded;
        this.plan = plan;
        int count = recorded.Evaluations.Length;
        firstRecordAt = new Dictionary<double[], int>(count, new SameBits());
        nextRecordAtSamePoint = new int[count];
        asked = new double[plan.Start.Length];
        IndexRecords();
        restartIndex = recorded.RestartIndex;
        Unused = count - restartIndex;
        Start = plan.Goal != Goal.Differentiate && recorded.RestartPoint is { } point
            ? plan.Admits(point) ? point : BestStart()
            : plan.Start;
    }

    /// <summary>Where the method must start in order to ask for the recorded points.</summary>
    public double[] Start { get; private set; }

    /// <summary>The records since the last restart that the method has yet to ask for.</summary>
    public int Unused { get; private set; }

    public bool TryAnswer(PointSet points, int index, Span<double> values)
    {
        points.Write(index, asked);
        if (!firstRecordAt.TryGetValue(asked, out int record) || record == None)
        {
            return false;
        }

        plan.Map(asked, recorded.Evaluations[record].Values.AsSpan(), values);
        if (record >= restartIndex)
        {
            firstRecordAt[asked] = nextRecordAtSamePoint[record];
            Unused--;
        }

        return true;
    }

    /// <summary>Gives up following the recorded path, and returns the new <see cref="Start"/>.</summary>
    public double[] Restart()
    {
        restartIndex = recorded.Evaluations.Length;
        Unused = 0;
        IndexRecords();
        return Start = plan.Goal == Goal.Differentiate ? plan.Start : BestStart();
    }

    /// <summary>Offers every record that the run admits, so that one which ends before it has replayed them all loses none.</summary>
    public void OfferRecords(Incumbent best)
    {
        double[] values = new double[plan.Outputs];
        foreach (RecordedEvaluation evaluation in recorded.Evaluations)
        {
            if (plan.Admits(evaluation.Point.AsSpan()) && TryInterpret(evaluation, values))
            {
                best.Offer(evaluation.Point.AsSpan(), values);
            }
        }
    }

    /// <summary>The successful records from before the last restart that the run admits, oldest first.</summary>
    public List<Sample> EarlierSamples()
    {
        var samples = new List<Sample>();
        for (int record = restartIndex - 1; record >= 0 && samples.Count < MostEarlierValues / plan.Outputs; record--)
        {
            RecordedEvaluation evaluation = recorded.Evaluations[record];
            double[] values = new double[plan.Outputs];
            if (plan.Admits(evaluation.Point.AsSpan()) && TryInterpret(evaluation, values))
            {
                samples.Add(new Sample([.. evaluation.Point], values));
            }
        }

        samples.Reverse();
        return samples;
    }

    public int CountFailures()
    {
        double[] values = new double[plan.Outputs];
        return recorded.Evaluations.Count(evaluation => !TryInterpret(evaluation, values));
    }

    public double[]? RawOutputsAt(double[] point) =>
        recorded.Evaluations.FirstOrDefault(evaluation => evaluation.Point.AsSpan().SequenceEqual(point))?.Values.ToArray();

    private bool TryInterpret(RecordedEvaluation evaluation, Span<double> values)
    {
        plan.Map(evaluation.Point.AsSpan(), evaluation.Values.AsSpan(), values);
        return plan.Normalize(values);
    }

    private double[] BestStart()
    {
        var best = new Incumbent(plan, plan.Roles!);
        OfferRecords(best);
        return best.Point.ToArray();
    }

    private void IndexRecords()
    {
        firstRecordAt.Clear();
        for (int record = recorded.Evaluations.Length - 1; record >= 0; record--)
        {
            double[] point = ImmutableCollectionsMarshal.AsArray(recorded.Evaluations[record].Point)!;
            nextRecordAtSamePoint[record] = firstRecordAt.GetValueOrDefault(point, None);
            firstRecordAt[point] = record;
        }
    }

    private sealed class SameBits : IEqualityComparer<double[]>
    {
        public bool Equals(double[]? x, double[]? y) => Bytes(x).SequenceEqual(Bytes(y));

        public int GetHashCode(double[] point)
        {
            var hash = default(HashCode);
            hash.AddBytes(Bytes(point));
            return hash.ToHashCode();
        }

        private static ReadOnlySpan<byte> Bytes(ReadOnlySpan<double> point) => MemoryMarshal.AsBytes(point);
    }
}
