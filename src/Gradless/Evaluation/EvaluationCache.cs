namespace Gradless;

/// <summary>
/// Answers the points that were evaluated lately, and is the set of the rest. Repeats arise where steps shrink into the rounding
/// of the variables, or end on the same bounds, so they come soon after the original and a table of fixed size catches them.
/// It also rounds each point to the plan's grid, and fails those that the function must never see.
/// </summary>
internal sealed class EvaluationCache(RunPlan plan) : PointSet
{
    private readonly int width = plan.Outputs;
    private readonly Grid? grid = plan.Options.Grid;
    private readonly VariableConstraints? enforced = plan.EnforcedConstraints;
    private readonly PointTable table = new(plan.Outputs);
    private readonly double[] scratch = new double[plan.Start.Length];
    private readonly List<(int Index, ulong Key)> fresh = [];
    private readonly List<(int Index, int Original)> repeats = [];

    /// <summary>A search among discrete values may return to a point at any time, so it forgets none.</summary>
    private readonly Dictionary<ulong, double[]>? everyPoint = plan.HasDiscreteVariables ? [] : null;
    private PointSet inner = new PointList(0);

    public override int Count => fresh.Count;

    /// <summary>Whether a set must pass through the cache.</summary>
    public bool Applies(PointSet points) => !points.NeverRepeats || grid is not null || enforced is not null;

    /// <summary>Answers what it can of a set, and becomes the set of the rest.</summary>
    public void Take(PointSet points)
    {
        inner = points;
        points.ReserveValues(width);
        fresh.Clear();
        repeats.Clear();
        for (int index = 0, count = points.Count; index < count; index++)
        {
            WriteRounded(index, scratch);
            ulong key = PointTable.KeyOf(scratch);
            if (key == PointTable.NotFinite || enforced?.AreMetAt(scratch) == false)
            {
                InnerValues(index).Fill(double.NaN);
                continue;
            }

            if (everyPoint?.GetValueOrDefault(key) is { } remembered)
            {
                remembered.CopyTo(InnerValues(index));
                continue;
            }

            int original = table.FindOrAwait(key, index, out ReadOnlySpan<double> known);
            if (original == index)
            {
                fresh.Add((index, key));
            }
            else if (original >= 0)
            {
                repeats.Add((index, original));
            }
            else
            {
                known.CopyTo(InnerValues(index));
            }
        }
    }

    /// <summary>Hands the new values to the set that was taken.</summary>
    public void Answer()
    {
        for (int k = 0; k < fresh.Count; k++)
        {
            ReadOnlySpan<double> values = Values.Slice(k * width, width);
            values.CopyTo(InnerValues(fresh[k].Index));
            table.Store(fresh[k].Key, values);
            everyPoint?.TryAdd(fresh[k].Key, [.. values]);
        }

        foreach ((int index, int original) in repeats)
        {
            InnerValues(original).CopyTo(InnerValues(index));
        }
    }

    /// <summary>Usually every point is new, and then the values go straight to the set that was taken.</summary>
    public override void ReserveValues(int outputs)
    {
        if (fresh.Count == inner.Count)
        {
            ShareValues(inner, outputs);
        }
        else
        {
            base.ReserveValues(outputs);
        }
    }

    public override void Write(int index, Span<double> point) => WriteRounded(fresh[index].Index, point);

    private Span<double> InnerValues(int index) => inner.Values.Slice(index * width, width);

    private void WriteRounded(int index, Span<double> point)
    {
        inner.Write(index, point);
        for (int i = 0; grid is not null && i < point.Length; i++)
        {
            point[i] = double.IsFinite(point[i]) ? grid.Round(i, point[i]) : point[i];
        }
    }
}
