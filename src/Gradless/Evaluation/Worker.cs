using System.Diagnostics;

namespace Gradless;

/// <summary>Calls a synchronous function for slots of the gateway's round, with one buffer for all its points.</summary>
internal sealed class Worker(Gateway gateway, Objective? scalar, VectorObjective? vector, CancellationToken cancellationToken)
{
    private readonly double[] point = new double[gateway.Plan.Start.Length];
    private readonly double[]? raw = gateway.NewRawBuffer();

    /// <summary>The index of the point that the buffer holds, or −1 at the start of a round.</summary>
    private int held = -1;

    public Worker Clone() => new(gateway, scalar, vector, cancellationToken);

    public void BeginRound() => held = -1;

    /// <summary>
    /// Evaluates the slots from <paramref name="slot"/> up to <paramref name="end"/>. Returns false if the run must stop.
    /// </summary>
    public bool Evaluate(int slot, int end)
    {
        Round round = gateway.Round;
        PointSet points = round.Points;
        bool timed = gateway.TimesCalls;
        for (; slot < end && gateway.MayEvaluate(cancellationToken); slot++)
        {
            int index = round.IndexOf(slot);
            if (held < 0)
            {
                points.Write(index, point);
            }
            else
            {
                points.Move(held, index, point);
            }

            held = index;
            long startedAt = timed ? Stopwatch.GetTimestamp() : 0;
            Span<double> outputs = raw ?? round.ValuesOf(slot);
            try
            {
                if (scalar is not null)
                {
                    outputs[0] = scalar(point);
                }
                else
                {
                    outputs.Fill(double.NaN);
                    vector!(point, outputs);
                }
            }
            catch (Exception exception)
            {
                gateway.RecordThrow(slot, point, outputs, startedAt, exception, cancellationToken);
                continue;
            }

            gateway.Record(slot, point, outputs, startedAt);
        }

        return slot == end;
    }
}
