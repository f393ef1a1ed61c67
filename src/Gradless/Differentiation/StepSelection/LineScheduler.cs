namespace Gradless;

/// <summary>Runs the searches of many lines side by side. Each batch holds the next points of all of them.</summary>
internal sealed class LineScheduler(DerivativeProblem problem, Func<int> remaining, NoiseFloor[] outputs)
{
    private readonly LinePoints batch = new(problem.Point);
    private readonly List<LineEstimator> awaitingTable = [];

    public int Remaining => remaining();

    /// <param name="lines">The lines to search.</param>
    /// <param name="reserve">Evaluations to leave for later stages.</param>
    public IEnumerable<PointSet> Run(LineEstimator[] lines, int reserve)
    {
        while (Gather(lines, Remaining - reserve))
        {
            if (awaitingTable.Count > 0)
            {
                // A table is worth its price only if each line can then afford a new fit.
                var table = new NoiseTablePoints(problem, awaitingTable);
                if (table.IsPossible && Remaining - reserve >= table.Count + ((long)LocalFit.PointsToCheck * awaitingTable.Count))
                {
                    yield return table;
                    table.Deliver(outputs);
                }
                else
                {
                    awaitingTable.ForEach(line => line.Search!.IsShortOfBudget |= table.IsPossible);
                    table.Skip(outputs);
                }

                continue;
            }

            if (!CutTo(Remaining - reserve))
            {
                yield break;
            }

            yield return batch;
            for (int index = 0; index < batch.Count; index++)
            {
                batch.Points[index].Estimator.Add(batch.Points[index].Offset, batch.Values.Slice(index * outputs.Length, outputs.Length));
            }
        }
    }

    /// <summary>Collects what each line needs next. Returns false if none needs anything.</summary>
    private bool Gather(LineEstimator[] lines, int budget)
    {
        batch.Points.Clear();
        awaitingTable.Clear();
        int share = budget / Math.Max(1, lines.Count(line => line.Search is not null));
        Span<double> offsets = stackalloc double[LocalFit.MostDegree];
        foreach (LineEstimator line in lines)
        {
            foreach (double offset in offsets[..line.Advance(offsets, share)])
            {
                batch.Points.Add((line, offset));
            }

            if (line.Search is { AwaitsTable: true })
            {
                awaitingTable.Add(line);
            }
        }

        return batch.Count + awaitingTable.Count > 0;
    }

    /// <summary>Cuts the batch to the budget, serving every line's first point before any second one. False if nothing is left.</summary>
    private bool CutTo(int budget)
    {
        if (batch.Count > budget)
        {
            (LineEstimator, double)[] kept =
            [
                .. batch.Points.GroupBy(point => point.Estimator).SelectMany(points => points.Select((point, turn) => (point, turn)))
                    .OrderBy(entry => entry.turn).Take(budget).Select(entry => entry.point),
            ];
            batch.Points.Clear();
            batch.Points.AddRange(kept);
        }

        return batch.Count > 0;
    }
}
