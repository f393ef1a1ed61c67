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
            Accept(CurrentOrThrow(), index, [value]);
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

    /// <summary>
    /// Tells the value of one point of a given batch. An answer that comes twice, or after its batch is finished,
    /// is ignored, and so cannot be taken for another point's.
    /// </summary>
    /// <param name="batch">The batch that <see cref="Ask"/> gave.</param>
    /// <param name="index">The point's index in the batch.</param>
    /// <param name="value">Its value. NaN or an infinity is a failed evaluation.</param>
    /// <returns>Whether the answer was still wanted.</returns>
    public bool Tell(Batch batch, int index, double value) => Tell(batch, index, [value]);

    /// <summary>Tells all the outputs of one point of a given batch. An answer that comes twice or too late is ignored.</summary>
    /// <param name="batch">The batch that <see cref="Ask"/> gave.</param>
    /// <param name="index">The point's index in the batch.</param>
    /// <param name="values">Its outputs, in the order in which a function would give them.</param>
    /// <returns>Whether the answer was still wanted.</returns>
    public bool Tell(Batch batch, int index, IReadOnlyList<double> values)
    {
        ArgumentNullException.ThrowIfNull(batch);
        ArgumentNullException.ThrowIfNull(values);
        Require.That(batch.BelongsTo(gateway.Round), nameof(batch), "from another search", "it must be one that this search gave");
        batch.CheckIndex(index);
        lock (Sync)
        {
            bool wanted = batch == current && gateway.Round.IsOpen(index);
            if (wanted)
            {
                Accept(batch, index, [.. values]);
            }

            return wanted;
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

    private void Accept(Batch batch, int index, ReadOnlySpan<double> values)
    {
        batch.CheckIndex(index);
        if (values.Length != gateway.Plan.RawCount)
        {
            throw Require.Broken("values.Count", values.Length, $"each point has {gateway.Plan.RawCount} outputs, which are told together");
        }

        if (!gateway.Round.IsOpen(index))
        {
            throw new InvalidOperationException($"The value of point {index} of this batch was told before.");
        }

        Span<double> outputs = gateway.NewRawBuffer() ?? gateway.Round.ValuesOf(index);
        values.CopyTo(outputs);
        gateway.Record(index, gateway.NeedsPoints ? batch.GetPoint(index) : [], outputs, askedAt);
        if (--untold == 0)
        {
            Advance();
        }
    }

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
