namespace Gradless;

/// <summary>Runs many probes side by side. Each batch holds the next points of all of them.</summary>
internal sealed class Survey(DerivativeProblem problem, Func<int> remaining, NoiseFloor[] outputs)
{
    private readonly LinePoints batch = new(problem.Point);
    private readonly List<Probe> waiting = [];

    /// <param name="probes">The lines to search.</param>
    /// <param name="reserve">Evaluations to leave for later stages.</param>
    public IEnumerable<PointSet> Run(Probe[] probes, int reserve)
    {
        while (Gather(probes, remaining() - reserve))
        {
            if (waiting.Count > 0)
            {
                // A table is worth its price only if each line can then afford a new window.
                var table = new NoisePoints(problem.Point, problem.Box, waiting);
                if (table.IsPossible && remaining() - reserve >= NoisePoints.Size + (4L * waiting.Count))
                {
                    yield return table;
                    table.Deliver(outputs);
                }
                else
                {
                    waiting.ForEach(probe => probe.Search!.IsShortOfBudget |= table.IsPossible);
                    table.Skip(outputs);
                }

                continue;
            }

            if (!Afford(remaining() - reserve))
            {
                yield break;
            }

            yield return batch;
            for (int index = 0; index < batch.Count; index++)
            {
                batch.Points[index].Probe.Add(batch.Points[index].Offset, batch.Values.Slice(index * outputs.Length, outputs.Length));
            }
        }
    }

    /// <summary>Collects what each probe needs next. Returns false if none needs anything.</summary>
    private bool Gather(Probe[] probes, int budget)
    {
        batch.Points.Clear();
        waiting.Clear();
        int share = budget / Math.Max(1, probes.Count(probe => probe.Search is not null));
        Span<double> offsets = stackalloc double[Spectrum.MostDegree];
        foreach (Probe probe in probes)
        {
            foreach (double offset in offsets[..probe.Advance(offsets, share)])
            {
                batch.Points.Add((probe, offset));
            }

            if (probe.Search?.Noise.Span > 0)
            {
                waiting.Add(probe);
            }
        }

        return batch.Count + waiting.Count > 0;
    }

    /// <summary>Cuts the batch to the budget, serving every probe's first point before any second one. Returns false if nothing is left.</summary>
    private bool Afford(int budget)
    {
        if (batch.Count > budget)
        {
            (Probe, double)[] kept = [.. batch.Points.GroupBy(point => point.Probe).SelectMany(points => points.Select((point, turn) => (point, turn)))
                .OrderBy(entry => entry.turn).Take(budget).Select(entry => entry.point)];
            batch.Points.Clear();
            batch.Points.AddRange(kept);
        }

        return batch.Count > 0;
    }
}
