using System.Diagnostics;

namespace Gradless;

/// <summary>
/// A run that its caller drives: ask for a batch of points, evaluate them anywhere and in any order, and tell the values.
/// It visits the same points as a run that calls the function itself. Several threads may use it at once.
/// </summary>
public abstract class Search
{
    private readonly Gateway gateway;
    private Batch? current;
    private int untold;
    private long askedAt;

    private protected Search(Gateway gateway)
    {
        this.gateway = gateway;
        Advance();
    }

    /// <summary>Whether the run is over, so that <see cref="Ask"/> returns null.</summary>
    public bool IsFinished => Ask() is null;

    private protected object Sync { get; } = new();

    /// <summary>The points whose values are needed next. It is the same batch until all of them are told.</summary>
    /// <returns>The batch, or null when the run is over.</returns>
    public Batch? Ask()
    {
        lock (Sync)
        {
            return current;
        }
    }

    /// <summary>Tells the value of one point of the current batch. A journal records it at once.</summary>
    /// <param name="index">The point's index in the batch.</param>
    /// <param name="value">Its value. NaN or an infinity is a failed evaluation.</param>
    /// <exception cref="InvalidOperationException">The run is over, or this point was told before.</exception>
    public void Tell(int index, double value)
    {
        lock (Sync)
        {
            Batch batch = CurrentOrThrow();
            batch.CheckIndex(index);
            if (!gateway.Round.IsOpen(index))
            {
                throw new InvalidOperationException($"The value of point {index} of this batch was told before.");
            }

            gateway.Round.ValuesOf(index)[0] = value;
            gateway.Record(index, gateway.KeepsJournal ? batch.GetPoint(index) : [], askedAt);
            if (--untold == 0)
            {
                Advance();
            }
        }
    }

    /// <summary>Tells the values of the whole current batch.</summary>
    /// <param name="values">One value for each point, in the batch's order.</param>
    /// <exception cref="InvalidOperationException">The run is over, or one of the points was told before.</exception>
    public void Tell(IReadOnlyList<double> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        lock (Sync)
        {
            int count = CurrentOrThrow().Count;
            Require.That(values.Count == count, "values.Count", values.Count, $"it must equal the number of points in the batch, {count}");
            if (untold < count)
            {
                throw new InvalidOperationException("Part of this batch was told by index, so the rest must be too.");
            }

            for (int index = 0; index < count; index++)
            {
                Tell(index, values[index]);
            }
        }
    }

    /// <summary>Ends the run now. The values told so far count towards its result.</summary>
    public void Cancel()
    {
        lock (Sync)
        {
            if (current is not null)
            {
                gateway.Stop(Halt.Cancelled, new OperationCanceledException());
                Advance();
            }
        }
    }

    private Batch CurrentOrThrow() => current ?? throw new InvalidOperationException("The search is over, so it takes no more values.");

    private void Advance()
    {
        current?.Expire();
        current = null;
        while (current is null && gateway.Advance())
        {
            if (gateway.MayEvaluate(CancellationToken.None))
            {
                current = new Batch(gateway.Round, gateway.Plan.Start.Length);
                untold = current.Count;
                askedAt = Stopwatch.GetTimestamp();
            }
        }
    }
}

/// <summary>A <see cref="Search"/> with its result.</summary>
/// <typeparam name="TResult">What the run finds.</typeparam>
public sealed class Search<TResult> : Search
{
    private readonly Func<TResult> result;

    internal Search(Gateway gateway, Func<TResult> result)
        : base(gateway) => this.result = result;

    /// <summary>What is known after the last whole batch. It is final once <see cref="Search.IsFinished"/> is true.</summary>
    public TResult Result
    {
        get
        {
            lock (Sync)
            {
                return result();
            }
        }
    }
}
